"""Any acts in order, as one clip. The registry makes this act, since it needs all of the others."""
