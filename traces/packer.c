#include "traces/packer.h"

#include "base/allocate.h"
#include "base/bytes.h"

#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

/* Traces repeat so much that a light xz preset is nearly as good as a heavy one, and far faster. */
enum { PORTION = 1 << 16, GZIP_WINDOW = 15 + 16, GZIP_MEMORY = 8, XZ_PRESET = 2, ZSTD_LEVEL = 9 };

struct packer {
    FILE *stream;
    enum packing packing;
    z_stream gzip;
    lzma_stream xz;
    ZSTD_CCtx *zstd;
    bool failed;
    struct buffer waiting;
    uint8_t packed[PORTION];
};

struct packer *packer_open(FILE *stream, enum packing packing) {
    struct packer *packer = allocate(1, sizeof *packer);
    packer->stream = stream;
    packer->packing = packing;
    if (packing == PACK_GZIP)
        packer->failed = deflateInit2(&packer->gzip, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW,
                                      GZIP_MEMORY, Z_DEFAULT_STRATEGY) != Z_OK;
    if (packing == PACK_XZ)
        packer->failed = lzma_easy_encoder(&packer->xz, XZ_PRESET, LZMA_CHECK_CRC64) != LZMA_OK;
    if (packing == PACK_ZSTD)
        packer->failed = !(packer->zstd = ZSTD_createCCtx()) ||
                         ZSTD_isError(ZSTD_CCtx_setParameter(packer->zstd, ZSTD_c_compressionLevel,
                                                             ZSTD_LEVEL)) ||
                         ZSTD_isError(ZSTD_CCtx_setParameter(packer->zstd, ZSTD_c_checksumFlag, 1));
    return packer;
}

static void pack_gzip(struct packer *packer, bool last) {
    z_stream *gzip = &packer->gzip;
    gzip->next_in = (Bytef *)packer->waiting.data;
    gzip->avail_in = (uInt)packer->waiting.size;
    do {
        gzip->next_out = packer->packed;
        gzip->avail_out = PORTION;
        deflate(gzip, last ? Z_FINISH : Z_NO_FLUSH);
        fwrite(packer->packed, 1, PORTION - gzip->avail_out, packer->stream);
    } while (!gzip->avail_out);
}

static void pack_xz(struct packer *packer, bool last) {
    lzma_stream *xz = &packer->xz;
    lzma_ret status = LZMA_OK;
    xz->next_in = (const uint8_t *)packer->waiting.data;
    xz->avail_in = packer->waiting.size;
    while (status == LZMA_OK && (last || xz->avail_in)) {
        xz->next_out = packer->packed;
        xz->avail_out = PORTION;
        status = lzma_code(xz, last ? LZMA_FINISH : LZMA_RUN);
        fwrite(packer->packed, 1, PORTION - xz->avail_out, packer->stream);
    }
    packer->failed = status != LZMA_OK && status != LZMA_STREAM_END;
}

static void pack_zstd(struct packer *packer, bool last) {
    ZSTD_inBuffer from = {packer->waiting.data, packer->waiting.size, 0};
    for (size_t left = 1; !packer->failed && (last ? left > 0 : from.pos < from.size);) {
        ZSTD_outBuffer to = {packer->packed, PORTION, 0};
        left = ZSTD_compressStream2(packer->zstd, &to, &from, last ? ZSTD_e_end : ZSTD_e_continue);
        packer->failed = ZSTD_isError(left);
        fwrite(packer->packed, 1, to.pos, packer->stream);
    }
}

static void pack(struct packer *packer, bool last) {
    if (packer->packing == PACK_NONE && packer->waiting.size)
        fwrite(packer->waiting.data, 1, packer->waiting.size, packer->stream);
    if (packer->packing == PACK_GZIP && !packer->failed) pack_gzip(packer, last);
    if (packer->packing == PACK_XZ && !packer->failed) pack_xz(packer, last);
    if (packer->packing == PACK_ZSTD && !packer->failed) pack_zstd(packer, last);
    packer->waiting.size = 0;
}

void packer_put(struct packer *packer, const void *bytes, size_t size) {
    buffer_put(&packer->waiting, bytes, size);
    if (packer->waiting.size >= PORTION) pack(packer, false);
}

bool packer_close(struct packer *packer) {
    pack(packer, true);
    bool packed = !packer->failed;
    if (packer->packing == PACK_GZIP) deflateEnd(&packer->gzip);
    lzma_end(&packer->xz);
    ZSTD_freeCCtx(packer->zstd);
    buffer_free(&packer->waiting);
    free(packer);
    return packed;
}
