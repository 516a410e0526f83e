using System.Xml.Linq;
using ActorStorage.S3.Signatures;

namespace ActorStorage.S3.Bodies;

/// <summary>Reads from a request's headers how its body is encoded, and all that the body must match.</summary>
internal static class RequestBodies
{
    // Enough for 10,000 parts with their checksums, or for 1,000 of the longest keys with every byte escaped.
    private const int LargestDocument = 8 << 20;

    /// <param name="required">The algorithm that a multipart upload has settled on.</param>
    public static CheckedBody Open(S3Request request, Caller caller, ChecksumAlgorithm? required = null) =>
        Open(request, caller, Checksum.StatedIn(request), required);

    /// <param name="stated">The checksum of the document itself.</param>
    /// <returns>Null for an empty body.</returns>
    public static async Task<XElement?> ReadDocumentAsync(S3Request request, Caller caller, Checksum? stated)
    {
        await using var body = Open(request, caller, stated, required: null);
        using var bytes = new MemoryStream();
        var buffer = new byte[1 << 16];
        for (var count = 1; count > 0; bytes.Write(buffer, 0, count))
        {
            if ((body.StatedLength ?? bytes.Length) > LargestDocument)
                throw new S3Exception(
                    400,
                    "MaxMessageLengthExceeded",
                    $"A document can have at most {LargestDocument} bytes."
                );
            count = await body.ReadAsync(buffer, request.Http.RequestAborted);
        }
        bytes.Position = 0;
        return bytes.Length == 0 ? null : S3Xml.Parse(bytes);
    }

    private static CheckedBody Open(S3Request request, Caller caller, Checksum? stated, ChecksumAlgorithm? required)
    {
        var trailing = TrailingAlgorithm(request);
        if (stated is not null && trailing is not null)
            throw S3Exception.InvalidRequest("A request can have a checksum in a header or in a trailer, not in both.");
        var algorithm = stated?.Algorithm ?? trailing ?? required;
        if (required is not null && algorithm != required)
            throw S3Exception.InvalidRequest($"The upload was created with {required.Name}, not {algorithm!.Name}.");
        byte[]? md5 = null;
        if (request.Header("Content-MD5") is { } text)
        {
            md5 =
                ChecksumAlgorithm.Md5.Decode(text)
                ?? throw new S3Exception(400, "InvalidDigest", "Content-MD5 is not an MD5 in base 64.");
        }

        var digest = stated is null ? null : Decode(stated.Algorithm, stated.Value);

        var chunked = ChunksOf(request, caller);
        var body = chunked is null
            ? new CheckedBody(request.Http.Request.Body, request.Http.Request.ContentLength, algorithm)
            : new CheckedBody(
                chunked,
                S3Request.WholeNumber(request.Header("x-amz-decoded-content-length")),
                algorithm
            );
        if (IsSha256(caller.Payload))
        {
            body.Expect(
                ChecksumAlgorithm.Sha256,
                () => Convert.FromHexString(caller.Payload),
                () => new S3Exception(400, "XAmzContentSHA256Mismatch", "The bytes do not match x-amz-content-sha256.")
            );
        }
        if (md5 is not null)
            body.Expect(ChecksumAlgorithm.Md5, () => md5, () => S3Exception.BadDigest("Content-MD5"));
        if ((stated?.Algorithm ?? trailing) is { } sent)
        {
            // A checksum that is not in a header arrives in a trailer, after the bytes.
            body.Expect(
                sent,
                () => digest ?? Decode(sent, chunked?.Trailer(sent.Header)),
                () => S3Exception.BadDigest(sent.Header)
            );
        }

        return body;
    }

    private static ChunkedBody? ChunksOf(S3Request request, Caller caller) =>
        caller.Payload switch
        {
            "STREAMING-AWS4-HMAC-SHA256-PAYLOAD" or "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER" => new ChunkedBody(
                request.Http.Request.BodyReader,
                caller.Signer,
                caller.Seed
            ),
            "STREAMING-UNSIGNED-PAYLOAD-TRAILER" => new ChunkedBody(
                request.Http.Request.BodyReader,
                signer: null,
                seed: ""
            ),
            var payload when payload == SignatureV4.UnsignedPayload || IsSha256(payload) => null,
            _ => throw S3Exception.InvalidArgument(
                "x-amz-content-sha256 must be a SHA-256, UNSIGNED-PAYLOAD or a STREAMING- value."
            ),
        };

    private static ChecksumAlgorithm? TrailingAlgorithm(S3Request request) =>
        request.Header("x-amz-trailer") is not { } name
            ? null
            : ChecksumAlgorithm.All.FirstOrDefault(algorithm =>
                algorithm.Header.Equals(name, StringComparison.OrdinalIgnoreCase)
            ) ?? throw S3Exception.InvalidRequest("x-amz-trailer must name one x-amz-checksum- header.");

    private static byte[] Decode(ChecksumAlgorithm algorithm, string? value) =>
        algorithm.Decode(value ?? "")
        ?? throw S3Exception.InvalidRequest(
            $"{algorithm.Header} is missing, or is not {algorithm.Bytes} bytes in base 64."
        );

    private static bool IsSha256(string payload) => payload.Length == 64 && payload.All(char.IsAsciiHexDigit);
}
