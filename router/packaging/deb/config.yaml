# The startup configuration of ttzd: see /usr/share/doc/isis-ttz/docs/configuration.md.
# With nothing here it starts empty, and waits to be configured through gNMI.
{}
