"""The default law for low orbits: least-fuel acquisition, then least-fuel keeping."""
