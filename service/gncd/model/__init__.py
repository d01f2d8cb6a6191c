"""The values that services hand to one another. Nothing here knows protobuf."""
