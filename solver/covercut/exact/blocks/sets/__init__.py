"""What the pricers `trees` and `flows` share, since the blocks of both are sets of vertices."""
