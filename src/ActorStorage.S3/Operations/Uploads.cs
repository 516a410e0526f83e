using System.Xml.Linq;
using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Bodies;
using ActorStorage.S3.Storage;
using Microsoft.AspNetCore.Http;
using static ActorStorage.S3.S3Xml;

namespace ActorStorage.S3.Operations;

/// <summary>
/// Multipart uploads. The upload and each part are files of the cluster, so they outlive the gateway.
/// </summary>
internal static class Uploads
{
    public const string AlgorithmHeader = "x-amz-checksum-algorithm";
    public const int MostParts = 10_000;

    private const string TypeHeader = "x-amz-checksum-type";
    private const int IdLength = 32;

    public static async Task CreateAsync(S3Call call)
    {
        var request = call.Request;
        var attributes = ObjectHeaders.Of(request);
        // A key that is too long is refused now, and not after the parts have been sent.
        attributes[ObjectAttributes.UploadKey] = call.ObjectName[call.Names.Objects(request.Bucket).Length..];
        if (request.AmzHeader(AlgorithmHeader) is { } name)
        {
            var algorithm = ChecksumAlgorithm.Named(name);
            var type = ChecksumTypeOf(algorithm, request.AmzHeader(TypeHeader));
            attributes[ObjectAttributes.UploadAlgorithm] = algorithm.Name;
            attributes[ObjectAttributes.UploadChecksumType] = type;
            call.Response.Headers[AlgorithmHeader] = algorithm.Name;
            call.Response.Headers[TypeHeader] = type;
        }
        var id = Guid.CreateVersion7(call.Clock.GetUtcNow()).ToString("N");
        await call.MarkAsync(call.Names.Uploads(request.Bucket) + id, attributes);
        await call.SendAsync(
            "InitiateMultipartUploadResult",
            Element("Bucket", request.Bucket),
            Element("Key", request.Key),
            Element("UploadId", id)
        );
    }

    public static async Task AddPartAsync(S3Call call)
    {
        var name = PartName(call, PartNumberOf(call.Request));
        using var sharedLock = await call.Store.Locks.TakeAsync(MarkerName(call), exclusive: false, call.Cancellation);
        var algorithm = AlgorithmOf(await FindAsync(call));
        if (call.Request.AmzHeader(CopySource.Header) is not null)
        {
            using var source = await CopySource.OpenAsync(call);
            var copy = await CopySource.StoreAsync(
                call,
                source,
                CopySource.RangeOf(call.Request, source.File),
                name,
                [],
                algorithm
            );
            await call.SendAsync("CopyPartResult", CopySource.Describe(copy));
            return;
        }
        await using var body = RequestBodies.Open(call.Request, call.Caller, algorithm);
        call.Response.Headers.ETag = (await call.StoreAsync(name, body, [])).QuotedETag();
        if (body.Checksum is { } checksum)
            call.Response.Headers[checksum.Algorithm.Header] = checksum.Value;
    }

    public static async Task ListPartsAsync(S3Call call)
    {
        var request = call.Request;
        var marker = await FindAsync(call);
        var after = request.Parameter("part-number-marker") is null
            ? 0
            : request.Count("part-number-marker", MostParts);
        var most = request.Count("max-parts", Listings.MostInPage);
        var parts = await call.Store.BatchAsync(
            PartsPrefix(call),
            PartName(call, after + 1),
            most + 1,
            call.Cancellation
        );
        var page = parts.Take(most).ToList();
        await call.SendAsync(
            "ListPartsResult",
            Element("Bucket", request.Bucket),
            Element("Key", request.Key),
            Element("UploadId", IdOf(call)),
            Describe(call),
            Element("PartNumberMarker", after),
            Element("NextPartNumberMarker", page is [.., var last] ? NumberOf(last) : after),
            Element("MaxParts", most),
            Element("IsTruncated", most > 0 && parts.Count > most),
            Optional("ChecksumAlgorithm", AlgorithmOf(marker)?.Name),
            Optional("ChecksumType", marker.Attributes.GetValueOrDefault(ObjectAttributes.UploadChecksumType)),
            page.Select(part =>
                Element(
                    "Part",
                    Element("PartNumber", NumberOf(part)),
                    Element("Size", part.Length),
                    CopySource.Describe(part)
                )
            )
        );

        long? NumberOf(StoredFile part) => S3Request.WholeNumber(part.Name[PartsPrefix(call).Length..]);
    }

    public static async Task AbortAsync(S3Call call)
    {
        var markerName = MarkerName(call);
        using var exclusiveLock = await call.Store.Locks.TakeAsync(markerName, exclusive: true, call.Cancellation);
        await FindAsync(call);
        await RemoveAsync(call);
        call.Response.StatusCode = StatusCodes.Status204NoContent;
    }

    /// <summary>The marker goes last, so that parts are never left without an upload to abort.</summary>
    public static async Task RemoveAsync(S3Call call)
    {
        await call.Store.RemoveUnderAsync(PartsPrefix(call), call.Cancellation);
        await call.Store.RemoveAsync(MarkerName(call), call.Cancellation);
    }

    public static async Task<StoredFile> FindAsync(S3Call call) =>
        await call.Store.FindAsync(MarkerName(call), call.Cancellation) is { } marker
        && marker.Attributes.GetValueOrDefault(ObjectAttributes.UploadKey) == call.Request.Key
            ? marker
            : throw NoSuchUpload();

    public static string IdOf(S3Call call) =>
        call.Request.Parameter("uploadId") is { Length: IdLength } id && id.All(char.IsAsciiHexDigit)
            ? id
            : throw NoSuchUpload();

    public static string MarkerName(S3Call call) => call.Names.Uploads(call.Request.Bucket) + IdOf(call);

    public static string PartsPrefix(S3Call call) => $"{call.Names.Parts(call.Request.Bucket)}{IdOf(call)}/";

    public static string PartName(S3Call call, long number) => $"{PartsPrefix(call)}{number:D5}";

    public static int PartNumberOf(S3Request request)
    {
        var number = S3Request.WholeNumber(request.Parameter("partNumber"));
        if (number is not (>= 1 and <= MostParts))
            throw S3Exception.InvalidArgument($"partNumber must be from 1 to {MostParts}.");
        return (int)number;
    }

    public static ChecksumAlgorithm? AlgorithmOf(StoredFile marker) =>
        marker.Attributes.TryGetValue(ObjectAttributes.UploadAlgorithm, out var name)
            ? ChecksumAlgorithm.Named(name)
            : null;

    public static XElement[] Describe(S3Call call) =>
        [
            Owner("Initiator", call.Names.Account),
            Owner("Owner", call.Names.Account),
            Element("StorageClass", "STANDARD"),
        ];

    /// <summary>As in S3: only a CRC can cover the full object, and CRC64NVME can cover nothing else.</summary>
    private static string ChecksumTypeOf(ChecksumAlgorithm algorithm, string? asked) =>
        (asked, algorithm.Crc?.Bits) switch
        {
            (null, 64) or (Checksum.FullObject, not null) => Checksum.FullObject,
            (null or Checksum.Composite, not 64) => Checksum.Composite,
            _ => throw S3Exception.InvalidRequest($"This {TypeHeader} cannot be used with {algorithm.Name}."),
        };

    private static S3Exception NoSuchUpload() =>
        new(404, "NoSuchUpload", "This key has no upload with that id. It may have been completed or aborted.");
}
