"""What is known of an animal: its skeleton, and the roles of its bones."""
