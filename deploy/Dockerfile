# Any Debian or Ubuntu image with Python 3.11 or later and its venv module will do.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md NOTICE ./
COPY proto proto
COPY service service
COPY clients/python clients/python
COPY plant_sim plant_sim
COPY scripts scripts
RUN python3 -m venv /opt/gncd \
    && /opt/gncd/bin/pip install --no-cache-dir --constraint constraints.txt .

# The kind of CPU that the kernels are compiled for. On a host that is not of it, they compile anew.
ARG CPU=x86-64-v3
RUN NUMBA_CPU_NAME=${CPU} /opt/gncd/bin/python scripts/build_wheel.py \
    && /opt/gncd/bin/pip install --no-cache-dir --no-deps --force-reinstall dist/gncd-*.whl

FROM ${BASE}
COPY --from=build /opt/gncd /opt/gncd
RUN install -d -o 10001 -g 10001 /flights
ENV PATH=/opt/gncd/bin:$PATH \
    HOME=/tmp \
    GNCD_LISTEN=0.0.0.0:50051 \
    GNCD_HEALTH=0.0.0.0:50052 \
    GNCD_METRICS=0.0.0.0:9464
USER 10001:10001
WORKDIR /tmp
EXPOSE 50051 50052 9464
HEALTHCHECK --interval=10s --start-period=30s CMD ["python", "-m", "gncd.server.probe", "127.0.0.1:50052"]
CMD ["gncd"]
