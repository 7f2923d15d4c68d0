"""The compiled core: domains, the queue, counters and the propagation loop."""
