using System.Buffers.Text;
using System.Text;
using System.Xml.Linq;
using ActorStorage.Protocol.State;
using ActorStorage.S3.Signatures;
using ActorStorage.S3.Storage;
using static ActorStorage.S3.S3Xml;

namespace ActorStorage.S3.Operations;

/// <summary>The lists of a bucket's objects and of its unfinished uploads.</summary>
internal static class Listings
{
    public const int MostInPage = 1000;

    public static async Task ObjectsAsync(S3Call call)
    {
        var request = call.Request;
        var encode = EncodingOf(call.Request);
        var query = QueryOf(request, request.Parameter("marker"), "max-keys");
        var page = await KeyPage.ReadAsync(call.Store, call.Names.Objects(request.Bucket), query, call.Cancellation);
        await call.SendAsync(
            "ListBucketResult",
            Element("Marker", encode(query.After)),
            Optional("NextMarker", page.IsTruncated && query.Delimiter != "" ? encode(page.Entries[^1].Key) : null),
            Describe(call, query, page, withOwner: true)
        );
    }

    public static async Task ObjectsV2Async(S3Call call)
    {
        var request = call.Request;
        var encode = EncodingOf(call.Request);
        var token = request.Parameter("continuation-token");
        var startAfter = request.Parameter("start-after");
        var query = QueryOf(request, token is null or "" ? startAfter : KeyOf(token), "max-keys");
        var page = await KeyPage.ReadAsync(call.Store, call.Names.Objects(request.Bucket), query, call.Cancellation);
        await call.SendAsync(
            "ListBucketResult",
            Element("KeyCount", page.Entries.Count),
            Optional("ContinuationToken", token),
            Optional("NextContinuationToken", page.IsTruncated ? TokenOf(page.Entries[^1].Key) : null),
            Optional("StartAfter", startAfter is null ? null : encode(startAfter)),
            Describe(call, query, page, withOwner: request.Parameter("fetch-owner") is "true" or "True")
        );
    }

    /// <summary>
    /// The catalog keeps uploads by their ids, which follow the time. S3 lists them by key, and then by time.
    /// </summary>
    public static async Task UploadsAsync(S3Call call)
    {
        var request = call.Request;
        var encode = EncodingOf(call.Request);
        var root = call.Names.Uploads(call.Request.Bucket);
        var query = QueryOf(request, request.Parameter("key-marker"), "max-uploads");
        var afterId = request.Parameter("upload-id-marker");
        var entries = (await call.Store.UnderAsync(root, call.Cancellation).ToListAsync(call.Cancellation))
            .Select(marker =>
                (Key: marker.Attributes.GetValueOrDefault(ObjectAttributes.UploadKey, ""), Marker: marker)
            )
            .Where(upload => upload.Key.StartsWith(query.Prefix, StringComparison.Ordinal))
            .Select(upload =>
                query.FolderOf(upload.Key) is { } folder
                    ? new UploadEntry(folder, Id: null, Begun: default)
                    : new UploadEntry(upload.Key, upload.Marker.Name[root.Length..], upload.Marker.Modified())
            )
            .Where(entry =>
                NameOrder.Instance.Compare(entry.Key, query.After) > 0
                || (entry.Key == query.After && afterId is [_, ..] && string.CompareOrdinal(entry.Id, afterId) > 0)
            )
            .Distinct()
            .OrderBy(entry => entry.Key, NameOrder.Instance)
            .ToList();
        var page = entries.Take(query.Most).ToList();
        await call.SendAsync(
            "ListMultipartUploadsResult",
            Element("Bucket", request.Bucket),
            Element("KeyMarker", encode(query.After)),
            Element("UploadIdMarker", afterId),
            Optional("NextKeyMarker", page is [.., var last] ? encode(last.Key) : null),
            Optional("NextUploadIdMarker", page.LastOrDefault()?.Id),
            Element("MaxUploads", query.Most),
            Element("IsTruncated", page.Count > 0 && entries.Count > page.Count),
            Echo(request, query),
            page.Where(entry => entry.Id is not null)
                .Select(upload =>
                    Element(
                        "Upload",
                        Element("Key", encode(upload.Key)),
                        Element("UploadId", upload.Id),
                        Uploads.Describe(call),
                        Element("Initiated", Time(upload.Begun))
                    )
                ),
            page.Where(entry => entry.Id is null).Select(folder => CommonPrefix(encode(folder.Key)))
        );
    }

    private static KeyQuery QueryOf(S3Request request, string? after, string most) =>
        new(
            request.Parameter("prefix") ?? "",
            request.Parameter("delimiter") ?? "",
            after ?? "",
            request.Count(most, MostInPage)
        );

    private static Func<string, string> EncodingOf(S3Request request) =>
        request.Parameter("encoding-type") switch
        {
            null => key => key,
            "url" => SignatureV4.EscapePath,
            _ => throw S3Exception.InvalidArgument("encoding-type can only be url."),
        };

    private static string TokenOf(string key) => Base64Url.EncodeToString(Encoding.UTF8.GetBytes(key));

    private static string KeyOf(string token) =>
        Base64Url.IsValid(token)
            ? Encoding.UTF8.GetString(Base64Url.DecodeFromChars(token))
            : throw S3Exception.InvalidArgument("The continuation token is not one that a listing gave.");

    private static XElement CommonPrefix(string prefix) => Element("CommonPrefixes", Element("Prefix", prefix));

    private static XElement?[] Echo(S3Request request, KeyQuery query) =>
        [
            Element("Prefix", EncodingOf(request)(query.Prefix)),
            Optional("Delimiter", query.Delimiter == "" ? null : EncodingOf(request)(query.Delimiter)),
            Optional("EncodingType", request.Parameter("encoding-type")),
        ];

    private static XElement?[] Describe(S3Call call, KeyQuery query, KeyPage page, bool withOwner)
    {
        var encode = EncodingOf(call.Request);
        return
        [
            Element("Name", call.Request.Bucket),
            Element("MaxKeys", query.Most),
            Element("IsTruncated", page.IsTruncated),
            .. Echo(call.Request, query),
            .. page
                .Entries.Where(entry => entry.File is not null)
                .Select(entry =>
                    Element(
                        "Contents",
                        Element("Key", encode(entry.Key)),
                        Element("LastModified", Time(entry.File!.Modified())),
                        Element("ETag", entry.File!.QuotedETag()),
                        Element("Size", entry.File!.Length),
                        withOwner ? Owner("Owner", call.Names.Account) : null,
                        Element("StorageClass", "STANDARD")
                    )
                ),
            .. page.Entries.Where(entry => entry.File is null).Select(entry => CommonPrefix(encode(entry.Key))),
        ];
    }

    /// <param name="Id">Null for a common prefix.</param>
    private sealed record UploadEntry(string Key, string? Id, DateTimeOffset Begun);
}
