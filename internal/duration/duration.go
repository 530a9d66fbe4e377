// Package duration reads and writes lengths of time as users give them, which may be in days.
package duration

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// Parse reads a number of days, such as 7d, or one of Go's durations, such as 1h30m. The word for none gives 0. Any
// other duration must be positive.
func Parse(text, none string) (time.Duration, error) {
	if text == none {
		return 0, nil
	}
	inGo := text
	if digits, ok := strings.CutSuffix(text, "d"); ok {
		if days, err := strconv.ParseUint(digits, 10, 32); err == nil {
			inGo = fmt.Sprintf("%dh", 24*days)
		}
	}
	length, err := time.ParseDuration(inGo)
	if err != nil || length <= 0 {
		return 0, fmt.Errorf("%.40q: give a positive duration, such as 90d or 12h, or %s", text, none)
	}
	return length, nil
}

// Format writes a positive duration briefly, in a way that Parse reads.
func Format(length time.Duration) string {
	for _, unit := range []struct {
		length time.Duration
		suffix string
	}{{day, "d"}, {time.Hour, "h"}, {time.Minute, "m"}} {
		if length%unit.length == 0 {
			return fmt.Sprint(int64(length/unit.length), unit.suffix)
		}
	}
	return length.String()
}
