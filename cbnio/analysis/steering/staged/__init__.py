"""Plans that hold values until the network settles, in one stage or in several."""
