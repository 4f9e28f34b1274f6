"""SoupBinTCP 3.00 (and 4.10's login), and the line-based SoupTCP 2.00."""
