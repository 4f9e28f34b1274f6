"""Order clients, the feed consumer, the scenario runner and the command line."""
