"""Commands, their failures, and text that a terminal or a spreadsheet will not act on."""
