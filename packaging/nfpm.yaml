# For packaging/build, which makes weir, weir.1.gz and manual beside a copy of this file.
name: weir
arch: ${ARCH}
version: ${VERSION}
maintainer: ${MAINTAINER}
section: net
priority: optional
description: |-
  Host agent for StatsD and Metrics 2.0
  Weir aggregates the lines that applications send it, and flushes them to
  Graphite, Prometheus or OpenTelemetry, or as JSON.

# Every mode is given, so that the builder's umask does not show.
contents:
  - {src: weir, dst: /usr/bin/weir, file_info: {mode: 0755}}
  - {dst: /etc/weir, type: dir, file_info: {mode: 0755}}
  - {src: agent.toml, dst: /etc/weir/agent.toml, type: config|noreplace, file_info: {mode: 0644}}
  - {src: environment, dst: /etc/weir/environment, type: config|noreplace, file_info: {mode: 0600}}
  - {src: systemd/weir.service, dst: /usr/lib/systemd/system/weir.service, file_info: {mode: 0644}}
  - {src: systemd/weir.socket, dst: /usr/lib/systemd/system/weir.socket, file_info: {mode: 0644}}
  - {src: systemd/sysusers.conf, dst: /usr/lib/sysusers.d/weir.conf, file_info: {mode: 0644}}
  - {src: weir.1.gz, dst: /usr/share/man/man1/weir.1.gz, file_info: {mode: 0644}}
  - {src: manual, dst: /usr/share/doc/weir, type: tree}
  # Not under /usr/share/doc, which small images leave out.
  - {dst: /usr/share/weir, type: dir, file_info: {mode: 0755}}
  - {src: carbon/storage-schemas.conf, dst: /usr/share/weir/storage-schemas.conf, file_info: {mode: 0644}}
  - {src: carbon/storage-aggregation.conf, dst: /usr/share/weir/storage-aggregation.conf, file_info: {mode: 0644}}

overrides:
  deb:
    scripts: {postinstall: deb/postinst, preremove: deb/prerm, postremove: deb/postrm}
  rpm:
    scripts: {postinstall: rpm/post, preremove: rpm/preun, postremove: rpm/postun}

rpm:
  buildhost: localhost
