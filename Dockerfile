# docker build -t varisim .
# docker run --rm -v "$PWD:/data" varisim compare oltp --vary core.rob=64,128

# What tools/demo and tools/test would install. The dev container stops here.
FROM debian:12-slim AS development
SHELL ["/bin/bash", "-euo", "pipefail", "-c"]
COPY tools/setup.sh /tmp/setup.sh
RUN source /tmp/setup.sh && set_up git ca-certificates "${test_packages[@]}" && \
    rm -rf /tmp/setup.sh /var/lib/apt/lists/*

FROM development AS build
COPY . /source
WORKDIR /source
RUN source tools/setup.sh && build build product -DVARISIM_TESTS=OFF && \
    cmake --install build --prefix /installed --strip

# The compilers stay, for modules and for your own programs.
FROM development
COPY --from=build /installed /usr/local
RUN ldconfig
WORKDIR /data
ENTRYPOINT ["varisim"]
CMD ["--help"]
