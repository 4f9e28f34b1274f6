"""The load generator. Its schedule is fixed, so a slow answer cannot hide the requests behind it."""
