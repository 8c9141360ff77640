package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"isis-ttz/controller/internal/picture"
	"isis-ttz/controller/internal/plan"
	"isis-ttz/controller/internal/verify"
)

func (s *server) getStatus(r *http.Request) (*Status, error) {
	now, err := s.store.await(r.Context(), func(now *snapshot) bool { return now.status != nil })
	return now.status, err
}

func (s *server) getPicture(r *http.Request) (*picture.Picture, error) {
	now, err := s.painted(r.Context())
	return now.picture, err
}

// painted waits for the first picture, or for the reason that there is none.
func (s *server) painted(ctx context.Context) (*snapshot, error) {
	now, err := s.store.await(ctx, func(now *snapshot) bool {
		return now.picture != nil || now.status != nil && now.status.Error != ""
	})
	if err == nil && now.picture == nil {
		err = errors.New(now.status.Error)
	}
	return now, err
}

func (s *server) putViewpoint(r *http.Request) (none picture.Viewpoint, err error) {
	wanted, err := readBody[picture.Viewpoint](r)
	if err != nil {
		return none, err
	}
	status, err := s.getStatus(r)
	if err != nil {
		return none, err
	}
	chosen, err := picture.Choose(status.Viewpoints, wanted)
	if err != nil {
		return none, failf(http.StatusUnprocessableEntity, "%v", err)
	}
	select {
	case s.viewpoints <- wanted:
		return chosen, nil
	case <-r.Context().Done():
		return none, context.Cause(r.Context())
	}
}

// zoneOf returns the zone that a request's path has the number or name of.
func (s *server) zoneOf(r *http.Request) (*ZoneStatus, error) {
	status, err := s.getStatus(r)
	if err != nil {
		return nil, err
	}
	name := r.PathValue("zone")
	zones := slices.DeleteFunc(slices.Clone(status.Zones), func(z *ZoneStatus) bool {
		return name != fmt.Sprint(z.ID) && name != z.Name
	})
	switch len(zones) {
	case 0:
		return nil, failf(http.StatusNotFound, "no router that answers is in zone %.100q", name)
	case 1:
		return zones[0], nil
	}
	return nil, failf(http.StatusConflict, "%d zones are called %q: use a number", len(zones), name)
}

func (s *server) getPlan(r *http.Request) (*plan.Plan, error) {
	zone, err := s.zoneOf(r)
	if err != nil {
		return nil, err
	}
	return s.Network.Plan(r.Context(), zone.ID)
}

func (s *server) getVerdict(r *http.Request) (*verify.Report, error) {
	zone, err := s.zoneOf(r)
	if err != nil {
		return nil, err
	}
	return s.Network.Verify(r.Context(), zone.ID)
}
