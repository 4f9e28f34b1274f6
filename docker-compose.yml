# docker compose up                  a venue with bots, and a feed consumer; the console is on port 15080
# docker compose run --rm certify    certification of the example client; give your own with --exec
services:
  venue:
    build: .
    # --insecure keeps the default passwords, which is why the ports are published on loopback only.
    command: [serve, --host, 0.0.0.0, --insecure, --bots, --data-dir, /data]
    volumes:
      - day:/data
    ports:
      - 127.0.0.1:15000-15004:15000-15004
      - 127.0.0.1:15010-15011:15010-15011
      - 127.0.0.1:15012:15012/udp
      - 127.0.0.1:15080:15080

  feed:
    build: .
    command: [feed, --connect, "venue:15080", --tcp, --snapshot, --kind, "executions,replenishments"]
    depends_on:
      venue:
        condition: service_healthy
    healthcheck:
      disable: true

  certify:
    build: .
    profiles: [certify]
    command: [certify, --protocol, ouch, --exec, python /examples/ouch_client.py]
    healthcheck:
      disable: true

volumes:
  day:
