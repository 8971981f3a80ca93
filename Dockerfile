FROM python:3.11-slim

# The CPU build of torch is several GB smaller than the default one.
ARG TORCH_INDEX=https://download.pytorch.org/whl/cpu
ENV PIP_NO_CACHE_DIR=1 PYTHONUNBUFFERED=1 NINEHERTZ_DATA_DIR=/data

WORKDIR /source
COPY constraints.txt .
RUN pip install --no-deps --index-url "$TORCH_INDEX" "$(grep '^torch==' constraints.txt)"
COPY . .
RUN pip install -c constraints.txt ".[s3]" \
    && useradd --uid 10001 --create-home ninehertz \
    && install -d -o ninehertz -m 700 /data

USER 10001
WORKDIR /home/ninehertz
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["ninehertz"]
CMD ["serve", "--host", "0.0.0.0"]
