"""Camera faults: black, blinded, frozen and moved pictures."""
