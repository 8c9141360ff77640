// Package yang owns the router's data model: the YANG modules in modules/, and the Go
// code that ygot generates from them. The modules are the contract between ttzd and
// its clients. The Go names here follow from the generator, and are no public API.
package yang

//go:generate sh generate.sh generated.go
