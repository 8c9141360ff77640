// Package manual runs the commands of the README and the tutorial as they are printed.
package manual
