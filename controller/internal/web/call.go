package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"
)

// requestError has the status to answer with. Any other error is the routers', and a 502.
type requestError struct {
	status int
	text   string
}

func (e *requestError) Error() string { return e.text }

func failf(status int, format string, args ...any) error {
	return &requestError{status, fmt.Sprintf(format, args...)}
}

func refuse(w http.ResponseWriter, err error) {
	status := http.StatusBadGateway
	if e, ok := errors.AsType[*requestError](err); ok {
		status = e.status
	}
	answer(w, status, map[string]string{"error": err.Error()})
}

func answer[T any](w http.ResponseWriter, status int, value T) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout))
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	// The write fails only if the client has gone.
	_ = json.NewEncoder(w).Encode(value)
}

// call is a request that is answered in JSON.
type call[T any] func(*http.Request) (T, error)

func handle[T any](c call[T]) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeoutCause(r.Context(), callTimeout,
			failf(http.StatusGatewayTimeout, "no answer in %v", callTimeout))
		defer cancel()
		switch value, err := c(r.WithContext(ctx)); {
		case err != nil:
			// The context's cause comes first, as few errors carry the cause that cut their work short.
			refuse(w, cmp.Or(context.Cause(ctx), err))
		case r.Method == http.MethodPost:
			// The operation has only begun.
			answer(w, http.StatusAccepted, value)
		default:
			answer(w, http.StatusOK, value)
		}
	})
}

// slow bounds the load that clients can put on routers.
func slow[T any](s *server, c call[T]) call[T] {
	return func(r *http.Request) (none T, err error) {
		select {
		case s.slowCalls <- struct{}{}:
			defer func() { <-s.slowCalls }()
			return c(r)
		default:
			return none, failf(http.StatusTooManyRequests, "%d requests are waiting for routers already: "+
				"try again soon", maxSlowCalls)
		}
	}
}

// readBody takes an empty body as an empty object.
func readBody[T any](r *http.Request) (value T, err error) {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&value); err == nil {
		if _, err = decoder.Token(); err == nil {
			err = errors.New("there is more than one value")
		}
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return value, failf(http.StatusRequestEntityTooLarge, "a request's body has at most %d bytes", maxBodyBytes)
	}
	if !errors.Is(err, io.EOF) {
		return value, failf(http.StatusBadRequest, "the request's body: %v", err)
	}
	return value, nil
}
