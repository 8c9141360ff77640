// Package manage proves the commands of ttzctl that read and configure routers:
// config, shell, status and zone, also when one is killed halfway.
package manage
