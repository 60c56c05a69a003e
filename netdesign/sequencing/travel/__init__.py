"""What travel costs in one period, under each model of traffic."""
