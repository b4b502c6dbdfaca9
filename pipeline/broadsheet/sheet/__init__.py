"""Where the sheet lies in a scan; its polarity, turn, skew, type size and levels. Arrays in, arrays out."""
