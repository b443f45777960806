"""Pictures of partitions, and charts of their proofs."""
