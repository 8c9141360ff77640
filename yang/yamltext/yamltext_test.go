package yamltext

import (
	"fmt"
	"strings"
	"testing"

	"isis-ttz/lab/test/heaptest"
)

func accepted(t *testing.T, text string) {
	t.Helper()
	if _, err := Parse([]byte(text)); err != nil {
		t.Errorf("%.30q: %v", text, err)
	}
}

func refused(t *testing.T, text, want string) {
	t.Helper()
	raw := []byte(text)
	heaptest.Within(t, 16, func() {
		if _, err := Parse(raw); err == nil || !strings.Contains(err.Problem, want) {
			t.Errorf("%.30q: got %v, want %q", text, err, want)
		}
	})
}

func TestItemsAreCountedBeforeTheyAreBuilt(t *testing.T) {
	accepted(t, "a: 2001:db8::1 well-known # "+strings.Repeat(",", MaxMarks-1))
	refused(t, "a: b # "+strings.Repeat(",", MaxMarks), "limit of 2000000 items")
	for _, item := range []string{"a,", "- a\n", "a:\n", "? a\n", "-\u0085", "[", "{"} {
		refused(t, strings.Repeat(item, MaxMarks+1), "limit of 2000000 items")
	}
}

func TestNestingIsLimited(t *testing.T) {
	for _, nest := range []func(int) string{
		func(n int) string { return strings.Repeat("[", n) + "a" + strings.Repeat("]", n) },
		func(n int) string { return strings.Repeat("- ", n) + "a" },
	} {
		accepted(t, nest(MaxNesting))
		refused(t, nest(MaxNesting+1), "deeper than the limit of 64")
		refused(t, nest(1_000_000), "deeper than the limit of 64")
	}
	refused(t, "&a [*a]", "deeper than the limit of 64")
}

func TestAliasesAreLimited(t *testing.T) {
	const size = 1000 // of the list, with itself
	full := "- &one x\n- &list [" + strings.Repeat("x,", size-1) + "]\n" + strings.Repeat("- *list\n", MaxAliased/size)
	accepted(t, full)
	refused(t, full+"- *one", "limit of 500000 values")

	bomb := "- &a0 x\n"
	for i := range 20 {
		bomb += fmt.Sprintf("- &a%d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 9))
	}
	refused(t, bomb, "limit of 500000 values")
}

func TestHint(t *testing.T) {
	for text, want := range map[string]string{
		"a: b # c\u00a0d":    "",
		"a: b\nc:\u00a0d":    "; line 2 has a no-break space, which is no space to YAML or JSON",
		"```yaml\na: b\n```": "; line 1 is a Markdown fence, which must go",
	} {
		if got := Hint([]byte(text)); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
