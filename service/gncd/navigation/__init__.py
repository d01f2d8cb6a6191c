"""Navigation: state estimation on board and on the ground."""
