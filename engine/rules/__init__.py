"""One module for each rule, to be laid beside its text. Each is written for a buy, by sign."""
