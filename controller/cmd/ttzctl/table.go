package main

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"isis-ttz/controller/internal/printable"
)

// table prints rows in columns, with a dash for an empty cell.
type table struct{ *tabwriter.Writer }

func (out *console) table(heading ...any) table {
	t := table{tabwriter.NewWriter(out.stdout, 0, 0, 2, ' ', 0)}
	t.row(heading...)
	return t
}

func (t table) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = cmp.Or(printable.Text(fmt.Sprint(cell)), "-")
	}
	fmt.Fprintln(t, strings.Join(texts, "\t"))
}

func (t table) end() { _ = t.Flush() }

// list joins items for one cell.
func list[T any](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = fmt.Sprint(item)
	}
	return strings.Join(texts, " ")
}

// unlessZero returns a value, or nothing in place of its zero value.
func unlessZero[T comparable](value T) any {
	if value == *new(T) {
		return ""
	}
	return value
}

// briefOrDetailed cuts a row to its first columns unless detail is wanted.
func briefOrDetailed(detail bool, columns int, cells ...any) []any {
	if detail {
		return cells
	}
	return cells[:columns]
}

// abridge lists the first items of a total, and counts the rest.
func abridge[T any](items []T, most, total int) string {
	items = items[:min(len(items), most)]
	return list(items) + choose(total > len(items), fmt.Sprintf(" and %d more", total-len(items)), "")
}
