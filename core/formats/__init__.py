"""What game engines read: a tree of joints, a few weights to a vertex, and the files that hold them."""
