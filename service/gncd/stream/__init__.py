"""The rules of a stream, and how one reaches a server: contracts, credentials and failover."""
