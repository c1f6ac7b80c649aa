"""Roads from OSM files, graphs and line layers."""
