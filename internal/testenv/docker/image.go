package docker

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"github.com/moby/moby/client"
	"github.com/testcontainers/testcontainers-go"
)

const (
	// localBase is what base-image.sh makes.
	localBase     = "fedrig-base:bookworm"
	defaultBase   = "debian:bookworm-slim"
	buildPatience = 8 * time.Minute
)

var errNoBase = errors.New("a Debian 12 image: run suites/interop/base-image.sh, or set FEDRIG_BASE_IMAGE")

type baseImage struct{ name, id string }

// findBase takes the image that FEDRIG_BASE_IMAGE names, or else a local one, and pulls only if it must.
func findBase(ctx context.Context, docker client.APIClient) (baseImage, error) {
	names := []string{localBase, defaultBase}
	if named := os.Getenv("FEDRIG_BASE_IMAGE"); named != "" {
		names = []string{named}
	}
	for _, name := range names {
		if found, err := docker.ImageInspect(ctx, name); err == nil {
			return baseImage{name, found.ID}, nil
		}
	}
	name := names[len(names)-1]
	pull, err := docker.ImagePull(ctx, name, client.ImagePullOptions{})
	if err == nil {
		err = pull.Wait(ctx)
	}
	if err != nil {
		return baseImage{}, fmt.Errorf("%w (pulling %s: %w)", errNoBase, name, err)
	}
	found, err := docker.ImageInspect(ctx, name)
	return baseImage{name, found.ID}, err
}

// ensureImage returns an image, which is tagged with a hash of its inputs and built only if absent.
func ensureImage(ctx context.Context, docker *testcontainers.DockerProvider, repository string, files fs.FS) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, buildPatience)
	defer cancel()
	// Tests in parallel wait for one build.
	lock := flock.New(filepath.Join(os.TempDir(), fmt.Sprintf("%s-%d.lock", repository, os.Getuid())))
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); err != nil {
		return "", fmt.Errorf("waiting for another test's build: %w", err)
	}
	defer lock.Close()

	buildContext, err := Archive(files)
	if err != nil {
		return "", err
	}
	base, err := findBase(ctx, docker.Client())
	if err != nil {
		return "", err
	}
	tag := fmt.Sprintf("%.8x", sha256.Sum256(append([]byte(base.id), buildContext...)))
	if _, err := docker.Client().ImageInspect(ctx, repository+":"+tag); err == nil {
		return repository + ":" + tag, nil
	}

	arguments := map[string]*string{"BASE_IMAGE": &base.name}
	for _, name := range []string{"http_proxy", "https_proxy", "no_proxy"} {
		if value := os.Getenv(name); value != "" {
			arguments[name] = &value
		}
	}
	var log bytes.Buffer
	image, err := docker.BuildImage(ctx, &testcontainers.ContainerRequest{FromDockerfile: testcontainers.FromDockerfile{
		ContextArchive: bytes.NewReader(buildContext), Repo: repository, Tag: tag, KeepImage: true, BuildArgs: arguments, BuildLogWriter: &log,
		// apt then reaches its sources as the machine's own does.
		BuildOptionsModifier: func(options *client.ImageBuildOptions) { options.NetworkMode = "host" },
	}})
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, log.Bytes()[max(0, log.Len()-4000):])
	}
	return image, nil
}

// Archive is a tar file that holds no times or owners, so equal files give equal bytes.
func Archive(files fs.FS) ([]byte, error) {
	var out bytes.Buffer
	writer := tar.NewWriter(&out)
	if err := writer.AddFS(files); err != nil {
		return nil, err
	}
	err := writer.Close()
	return out.Bytes(), err
}
