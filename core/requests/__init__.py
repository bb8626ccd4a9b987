"""What a user asks for: clips and jobs, read and checked."""
