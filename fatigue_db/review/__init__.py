"""Review series paper by paper: place them, complete them and check them."""
