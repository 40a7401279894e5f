package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

// A manifest has what the test reads of a file's Kubernetes objects, all merged.
type manifest struct {
	Data map[string]string
	Spec struct {
		Template struct {
			Spec struct{ Containers []container }
		}
	}
}

type container struct {
	Args      []string
	Ports     []containerPort
	Liveness  probe                              `yaml:"livenessProbe"`
	Readiness probe                              `yaml:"readinessProbe"`
	Resources struct{ Limits map[string]string } `yaml:"resources"`
	Mounts    []struct {
		Name string
		Path string `yaml:"mountPath"`
	} `yaml:"volumeMounts"`
}

type containerPort struct {
	Name   string
	Number int `yaml:"containerPort"`
}

type probe struct {
	Get struct{ Path, Port string } `yaml:"httpGet"`
}

func readManifest(t *testing.T, file string) (m manifest) {
	text, err := os.ReadFile(file)
	must(t, err)
	for objects := yaml.NewDecoder(bytes.NewReader(text)); ; {
		err = objects.Decode(&m)
		if errors.Is(err, io.EOF) {
			return m
		}
		must(t, err)
	}
}

// localArgs returns the container's arguments with free loopback ports, its volumes in
// temporary directories, and its memory limit as the budget.
func (c container) localArgs(t *testing.T, files map[string]string) []string {
	args := regexp.MustCompile(`=[\d.]*:\d+`).ReplaceAllString(strings.Join(c.Args, "\n"), "=127.0.0.1:0")
	for _, mount := range c.Mounts {
		dir := t.TempDir()
		args = strings.ReplaceAll(args, "="+mount.Path, "="+dir)
		for name, text := range files {
			if mount.Name == "mappings" {
				must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
			}
		}
	}
	return append(strings.Split(args, "\n"), "--weir.memory="+c.Resources.Limits["memory"]+"B")
}

func TestTheKubernetesManifestsRun(t *testing.T) {
	for _, name := range []string{"sidecar.yaml", "daemonset.yaml"} {
		t.Run(name, func(t *testing.T) {
			m := readManifest(t, "../../packaging/kubernetes/"+name)
			containers := m.Spec.Template.Spec.Containers
			c := containers[len(containers)-1]
			e := startExporter(t, c.localArgs(t, m.Data)...)
			for _, p := range []probe{c.Liveness, c.Readiness} {
				i := slices.IndexFunc(c.Ports, func(port containerPort) bool { return port.Name == p.Get.Port })
				if i < 0 || !slices.Contains(c.Args, fmt.Sprint("--web.listen-address=:", c.Ports[i].Number)) {
					t.Errorf("the kubelet cannot reach the port %q", p.Get.Port)
				}
				status, _ := e.request(http.MethodGet, e.web+p.Get.Path)
				if status != http.StatusOK {
					t.Errorf("%s answers %d", p.Get.Path, status)
				}
			}
			e.send("shop.cart.hits:2|c")
			e.awaitPage("TYPE shop_hits_total counter", `shop_hits_total{page="cart"} 2`)
		})
	}
}

func TestTheExportersImageMatchesItsDefaults(t *testing.T) {
	text, err := os.ReadFile("../../Dockerfile")
	must(t, err)
	stages := strings.Split(string(text), "\nFROM scratch AS ")
	if len(stages) != 3 || !strings.HasPrefix(stages[1], "statsd_exporter\n") || !strings.HasPrefix(stages[2], "weir\n") {
		t.Fatalf("want the build, statsd_exporter and lastly weir; got %q", stages)
	}
	_, settings, _ := invoke(t, "", "exporter", "--weir.print-config")
	port := func(key string) string {
		return regexp.MustCompile(key + ` = \[?":(\d+)"`).FindStringSubmatch(settings)[1]
	}
	exposed := fmt.Sprintf("EXPOSE %s %s %s/udp", port("address"), port("tcp"), port("udp"))
	for _, want := range []string{exposed, "USER 65534", `ENTRYPOINT ["/bin/statsd_exporter"]`} {
		if !slices.Contains(strings.Split(stages[1], "\n"), want) {
			t.Errorf("the image lacks %s", want)
		}
	}
}
