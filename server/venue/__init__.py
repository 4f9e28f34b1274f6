"""What a venue does in one trading day, with no socket and no wall clock."""
