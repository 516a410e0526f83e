using System.Text;
using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Storage;

namespace ActorStorage.S3.Operations;

/// <summary>The headers that are stored with an object and come back with it.</summary>
internal static class ObjectHeaders
{
    private const string MetadataPrefix = "x-amz-meta-";
    private const int MostMetadataBytes = 2048;
    private const int MostHeaderBytes = 8192;

    private static readonly string[] Standard =
    [
        "cache-control",
        "content-disposition",
        "content-encoding",
        "content-language",
        "content-type",
        "expires",
    ];

    public static Dictionary<string, string> Of(S3Request request)
    {
        var headers = request
            .AmzHeaders.Where(header => header.Name.StartsWith(MetadataPrefix, StringComparison.Ordinal))
            .ToDictionary();
        if (headers.Keys.Any(name => !name.All(c => char.IsAsciiLetterOrDigit(c) || "!#$%&'*+-.^_`|~".Contains(c))))
            throw S3Exception.InvalidArgument("The name of a piece of metadata must be one that a header can have.");
        if (BytesOf(headers) - (headers.Count * MetadataPrefix.Length) > MostMetadataBytes)
            throw new S3Exception(
                400,
                "MetadataTooLarge",
                $"An object's metadata can have at most {MostMetadataBytes} bytes."
            );
        foreach (var name in Standard)
        {
            var value = name == "content-encoding" ? WithoutChunking(request.Header(name)) : request.Header(name);
            if (!string.IsNullOrEmpty(value))
                headers[name] = value;
        }
        if (BytesOf(headers) > MostHeaderBytes)
            throw new S3Exception(
                400,
                "RequestHeaderSectionTooLarge",
                $"The headers are past {MostHeaderBytes} bytes."
            );
        return headers;
    }

    public static void Send(S3Call call, StoredFile file)
    {
        var headers = call.Response.Headers;
        headers.ContentType = "binary/octet-stream";
        headers.AcceptRanges = "bytes";
        foreach (var (name, value) in file.Headers())
            headers[name] = AsAscii(value);
        foreach (var name in Standard)
        {
            if (call.Request.Parameter($"response-{name}") is { } value)
                headers[name] = AsAscii(value);
        }
        // An object may be a web page, and must not run with the dashboard's origin.
        headers.ContentSecurityPolicy = "sandbox";
        headers.XContentTypeOptions = "nosniff";
    }

    private static int BytesOf(Dictionary<string, string> headers) =>
        headers.Sum(header => Encoding.UTF8.GetByteCount(header.Key) + Encoding.UTF8.GetByteCount(header.Value));

    // aws-chunked describes only the transfer, so it is not stored with the object.
    private static string? WithoutChunking(string? encodings) =>
        encodings?.Contains("aws-chunked") == true
            ? string.Join(
                ", ",
                encodings.Split(',', StringSplitOptions.TrimEntries).Where(encoding => encoding != "aws-chunked")
            )
            : encodings;

    // RFC 2047, as S3 does for a value that a header cannot carry.
    private static string AsAscii(string value) =>
        value.All(c => c is '\t' or (>= ' ' and <= '~'))
            ? value
            : $"=?UTF-8?B?{Convert.ToBase64String(Encoding.UTF8.GetBytes(value))}?=";
}
