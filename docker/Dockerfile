# From the top of the checkout: docker build -f docker/Dockerfile -t perinav .
ARG BASE=debian:bookworm-slim
ARG MICROMAMBA=mambaorg/micromamba:latest

FROM ${MICROMAMBA} AS micromamba

FROM ${BASE} AS build
WORKDIR /source
COPY --from=micromamba /bin/micromamba /usr/local/bin/
COPY packaging/install-packages packaging/install-toolchain packaging/packages.txt packaging/
RUN packaging/install-packages build deb toolchain && packaging/install-toolchain /opt/toolchain
ENV PATH=/opt/toolchain/bin:$PATH
COPY . .
RUN cmake -B build -G Ninja -DBUILD_TESTING=OFF && cmake --build build --target package

# The package knows which libraries the programs need. curl is for the health check.
FROM ${BASE}
COPY --from=build /source/build/perinav_*.deb /tmp/perinav.deb
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        /tmp/perinav.deb curl \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /tmp/perinav.deb \
    && useradd --uid 10001 --user-group --home-dir /data --shell /usr/sbin/nologin perinav \
    && install -d -o perinav -g perinav -m 700 /data

# On this address the daemon starts only with PERINAV_TOKENS or PERINAV_NO_AUTH=1.
ENV PERINAV_HOST=0.0.0.0 PERINAV_PORT=8080 PERINAV_DATA_DIR=/data
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8080

# A certificate names the public host, not loopback, and this request carries no secret.
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s \
    CMD curl --fail --silent --insecure --noproxy '*' \
        "http${PERINAV_TLS_CERT:+s}://127.0.0.1:${PERINAV_PORT}/healthz" || exit 1
CMD ["perinavd"]
