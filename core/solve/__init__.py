"""The one solver, and the inverse kinematics that it uses."""
