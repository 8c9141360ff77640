// Package migrate proves ttzctl's plan, migrate, verify and rollback, in small
// labs and in the examples: what they do, and when they refuse or roll back.
package migrate
