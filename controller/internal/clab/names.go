package clab

import (
	"fmt"
	"regexp"
)

// Names end up in container names, file names and terminals. Docker's rule for
// the first keeps them harmless in the others.
var namePattern = regexp.MustCompile(`^[a-zA-Z0-9][a-zA-Z0-9_.-]{0,62}$`)

// CheckName refuses a name that cannot name a lab or a node.
func CheckName(name string) error {
	if !namePattern.MatchString(name) {
		return fmt.Errorf("%q is not a valid name: use up to 63 letters, digits, '_', '.' and '-', "+
			"starting with a letter or digit", name)
	}
	return nil
}
