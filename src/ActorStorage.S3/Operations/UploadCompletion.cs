using System.Xml.Linq;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Bodies;
using ActorStorage.S3.Signatures;
using ActorStorage.S3.Storage;
using static ActorStorage.S3.S3Xml;

namespace ActorStorage.S3.Operations;

/// <summary>Checks the parts that a client lists, and joins them into the object in one step of the catalog.</summary>
internal static class UploadCompletion
{
    private const long SmallestPart = 5 << 20;

    public static async Task CompleteAsync(S3Call call)
    {
        var request = call.Request;
        // A checksum in this request's headers is the whole object's, and not the document's.
        var document = await RequestBodies.ReadDocumentAsync(request, call.Caller, stated: null);
        var listed = document?.Children("Part").ToList() ?? [];
        var markerName = Uploads.MarkerName(call);
        using var exclusiveLock = await call.Store.Locks.TakeAsync(markerName, exclusive: true, call.Cancellation);
        var file = await call.Store.FindAsync(call.ObjectName, call.Cancellation);
        // A client that missed the first answer gets it again.
        if (file?.Attributes.GetValueOrDefault(ObjectAttributes.UploadId) != Uploads.IdOf(call))
            file = await JoinAsync(call, await Uploads.FindAsync(call), await PartsAsync(call, listed));
        await Uploads.RemoveAsync(call);
        await call.SendAsync(
            "CompleteMultipartUploadResult",
            Element("Location", $"http://{request.Http.Request.Host}{SignatureV4.EscapePath(request.Path)}"),
            Element("Bucket", request.Bucket),
            Element("Key", request.Key),
            Element("ETag", file.QuotedETag()),
            S3Call.ChecksumField(file),
            Optional("ChecksumType", file.Checksum()?.Type)
        );
    }

    private static async Task<List<StoredFile>> PartsAsync(S3Call call, List<XElement> listed)
    {
        var numbers = listed.ConvertAll(part => S3Request.WholeNumber(part.Text("PartNumber")?.Trim()));
        if (listed.Count == 0 || numbers.Contains(null))
            throw S3Exception.MalformedXml("The body must list at least one part, each with its number.");
        if (numbers.Zip(numbers.Skip(1)).Any(pair => pair.First >= pair.Second))
            throw new S3Exception(
                400,
                "InvalidPartOrder",
                "The parts must be listed in the rising order of their numbers."
            );
        var stored = await call
            .Store.UnderAsync(Uploads.PartsPrefix(call), call.Cancellation)
            .ToDictionaryAsync(part => part.Name, cancellationToken: call.Cancellation);
        var parts = new List<StoredFile>();
        foreach (var (claim, number) in listed.Zip(numbers.OfType<long>()))
        {
            if (!stored.TryGetValue(Uploads.PartName(call, number), out var part) || !IsAsListed(part, claim))
                throw new S3Exception(
                    400,
                    "InvalidPart",
                    $"Part {number} is missing, or has another ETag or checksum."
                );
            parts.Add(part);
        }

        var small = parts.FindIndex(part => part.Length < SmallestPart);
        if (small >= 0 && small < parts.Count - 1)
            throw new S3Exception(
                400,
                "EntityTooSmall",
                $"Part {numbers[small]} is under 5 MiB, which only the last may be."
            );
        return parts;
    }

    private static bool IsAsListed(StoredFile part, XElement claim) =>
        claim.Text("ETag")?.Trim().Trim('"') == part.ETag()
        && (
            part.Checksum() is not { } checksum
            || (claim.Text(checksum.Algorithm.Field) ?? checksum.Value) == checksum.Value
        );

    private static Task<StoredFile> JoinAsync(S3Call call, StoredFile marker, List<StoredFile> parts)
    {
        var stated = Checksum.StatedIn(call.Request);
        var length = parts.Sum(part => part.Length);
        var checksum = ChecksumOf(marker, parts, stated);
        if (stated is not null && (stated.Algorithm != checksum?.Algorithm || Digest(stated) != Digest(checksum)))
            throw S3Exception.BadDigest(stated.Algorithm.Header);
        if (call.Request.Header("x-amz-mp-object-size") is { } size && S3Request.WholeNumber(size) != length)
            throw S3Exception.InvalidRequest("The parts do not add up to x-amz-mp-object-size.");
        var etag = ChecksumAlgorithm.Md5.Of([.. parts.SelectMany(part => Convert.FromHexString(part.ETag()))]);
        var attributes = ObjectAttributes.Of(
            marker.Headers(),
            call.Clock.GetUtcNow(),
            $"{Convert.ToHexStringLower(etag)}-{parts.Count}",
            checksum
        );
        attributes[ObjectAttributes.UploadId] = Uploads.IdOf(call);
        var versions = parts.ConvertAll(part => new FileVersion(part.Name, part.Version));
        return Conditions.WriteAsync(call, () =>
            call.Store.Files.JoinAsync(call.ObjectName, versions, attributes, call.Cancellation)
        );

        static string Digest(Checksum checksum) => S3Request.Split(checksum.Value, '-').Before;
    }

    // An upload that named no algorithm gets a checksum only if one is stated now, and the parts have the means to
    // check it.
    private static Checksum? ChecksumOf(StoredFile marker, List<StoredFile> parts, Checksum? stated)
    {
        if ((Uploads.AlgorithmOf(marker) ?? stated?.Algorithm) is not { } algorithm)
            return null;
        if (!parts.TrueForAll(part => part.Checksum()?.Algorithm == algorithm))
            throw S3Exception.InvalidRequest(
                $"The upload was not created with {algorithm.Name}, and not every part has it."
            );
        var digests = parts.ConvertAll(part => (Digest: Convert.FromBase64String(part.Checksum()!.Value), part.Length));
        var type = marker.Attributes.GetValueOrDefault(ObjectAttributes.UploadChecksumType) ?? stated?.Type;
        return new Checksum(
            algorithm,
            type == Checksum.FullObject && algorithm.Crc is { } crc
                ? Convert.ToBase64String(crc.Join(digests))
                : $"{Convert.ToBase64String(algorithm.Of([.. digests.SelectMany(part => part.Digest)]))}-{parts.Count}"
        );
    }
}
