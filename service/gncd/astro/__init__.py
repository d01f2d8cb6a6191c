"""Time, frames, elements, forces and propagation. SI units throughout."""
