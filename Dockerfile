FROM python:3.12-bookworm AS build
WORKDIR /source
COPY pyproject.toml setup.py README.md LICENSE ./
COPY protocol protocol
COPY engine engine
COPY server server
COPY clients clients
COPY examples examples
RUN python -m venv /opt/afterbell && AFTERBELL_COMPILE=1 /opt/afterbell/bin/pip install --no-cache-dir .

FROM python:3.12-slim-bookworm
RUN useradd --uid 10001 --create-home afterbell && install -d -o afterbell /data
COPY --from=build /opt/afterbell /opt/afterbell
COPY examples /examples
ENV PATH=/opt/afterbell/bin:$PATH
USER 10001
WORKDIR /home/afterbell
EXPOSE 15000-15004 15010 15011 15012/udp 15080
HEALTHCHECK --interval=5s --timeout=3s --start-period=30s \
  CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:15080/health')"]
ENTRYPOINT ["afterbell"]
# It refuses to start like this until it has a config with passwords and a token, or --insecure.
CMD ["serve", "--host", "0.0.0.0"]
