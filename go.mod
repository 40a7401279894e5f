module weir

go 1.26.0

require (
	github.com/BurntSushi/toml v1.6.0
	golang.org/x/sys v0.50.0
)

require github.com/golang/snappy v1.0.0

require golang.org/x/text v0.43.0

require (
	github.com/VictoriaMetrics/easyproto v1.2.0
	go.yaml.in/yaml/v3 v3.0.6
)
