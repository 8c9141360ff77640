package northbound

import (
	"context"
	"io/fs"
	"regexp"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/protobuf/proto"

	"isis-ttz/yang/modules"
)

// Capabilities lists the YANG modules by their newest revision.
func (s *service) Capabilities(_ context.Context, request *gnmi.CapabilityRequest) (*gnmi.CapabilityResponse, error) {
	if extensions := request.GetExtension(); len(extensions) > 0 {
		return nil, unsupported(extensions[0])
	}
	protoOptions := request.ProtoReflect().Descriptor().ParentFile().Options()
	version, _ := proto.GetExtension(protoOptions, gnmi.E_GnmiService).(string)
	response := &gnmi.CapabilityResponse{GNMIVersion: version, SupportedEncodings: encodings()}
	files, err := fs.Glob(modules.Files(), "*.yang")
	if err != nil {
		return nil, err
	}
	revision := regexp.MustCompile(`(?m)^\s*revision ([\d-]+)`)
	for _, file := range files {
		text, err := fs.ReadFile(modules.Files(), file)
		if err != nil {
			return nil, err
		}
		response.SupportedModels = append(response.SupportedModels, &gnmi.ModelData{
			Name:         strings.TrimSuffix(file, ".yang"),
			Organization: "isis-ttz",
			Version:      string(revision.FindSubmatch(text)[1]),
		})
	}
	return response, nil
}
