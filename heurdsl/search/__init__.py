"""Genomes, the two GAs, stopping, islands and studies."""
