"""The plant of a drag-free flight, on six axes at the rate of its controller."""
