"""FlightLoop: chains the services. It holds no GNC mathematics."""
