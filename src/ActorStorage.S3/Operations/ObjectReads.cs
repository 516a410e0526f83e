using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace ActorStorage.S3.Operations;

/// <summary>GetObject and HeadObject, of a whole object, a range or a part.</summary>
internal static class ObjectReads
{
    /// <summary>
    /// The headers leave with the first bytes, so an object that cannot be read at all gets a proper error.
    /// </summary>
    public static async Task GetAsync(S3Call call)
    {
        using var open = await call.Store.Files.OpenAsync(call.ObjectName, call.Cancellation);
        var (offset, length) = PrepareResponse(call, open.File);
        await open.CopyToAsync(call.Response.Body, offset, length, call.Cancellation);
    }

    public static async Task HeadAsync(S3Call call)
    {
        var file = await call.Store.FindAsync(call.ObjectName, call.Cancellation) ?? throw S3Exception.NoSuchKey();
        PrepareResponse(call, file);
    }

    /// <summary>Sets the status and the headers.</summary>
    /// <returns>The bytes to send.</returns>
    private static (long Offset, long Length) PrepareResponse(S3Call call, StoredFile file)
    {
        var request = call.Request;
        var response = call.Response;
        response.Headers.ETag = file.QuotedETag();
        response.Headers.LastModified = HeaderUtilities.FormatDate(file.Modified());
        if (!Conditions.CheckRead(request, file))
        {
            response.StatusCode = StatusCodes.Status304NotModified;
            return (0, 0);
        }
        ObjectHeaders.Send(call, file);
        var range = request.Parameter("partNumber") is null ? RangeOf(call, file) : PartOf(call, file);
        var (offset, length) = range ?? (0, file.Length);
        response.ContentLength = length;
        if (range is not null && length > 0)
        {
            response.StatusCode = StatusCodes.Status206PartialContent;
            response.Headers.ContentRange = $"bytes {offset}-{offset + length - 1}/{file.Length}";
        }
        else if (
            "ENABLED".Equals(request.AmzHeader("x-amz-checksum-mode"), StringComparison.OrdinalIgnoreCase)
            && range is null
        )
        {
            call.SendChecksum(file.Checksum());
        }
        return (offset, length);
    }

    // S3 passes over a header that is malformed or has several ranges, and sends the whole object.
    private static (long Offset, long Length)? RangeOf(S3Call call, StoredFile file)
    {
        if (
            !RangeHeaderValue.TryParse(call.Request.Header("Range"), out var header)
            || header.Unit != "bytes"
            || header.Ranges.ToList() is not [var range]
            || !Conditions.AllowsRange(call.Request, file)
        )
        {
            return null;
        }
        var (first, last) = range.From is { } from
            ? (from, Math.Min(range.To ?? long.MaxValue, file.Length - 1))
            : (Math.Max(0, file.Length - range.To!.Value), file.Length - 1);
        if (first <= last)
            return (first, last - first + 1);
        call.Response.Headers.ContentRange = $"bytes */{file.Length}";
        throw new S3Exception(416, "InvalidRange", $"The range is outside the object's {file.Length} bytes.");
    }

    private static (long Offset, long Length) PartOf(S3Call call, StoredFile file)
    {
        var number = Uploads.PartNumberOf(call.Request);
        if (call.Request.Header("Range") is not null)
            throw S3Exception.InvalidRequest("A request can name a range or a part, not both.");
        if (number > file.Blobs.Count)
            throw new S3Exception(416, "InvalidPartNumber", $"The object's last part is number {file.Blobs.Count}.");
        if (file.Attributes.ContainsKey(ObjectAttributes.UploadId))
            call.Response.Headers["x-amz-mp-parts-count"] = $"{file.Blobs.Count}";
        return (file.Blobs.Take(number - 1).Sum(blob => blob.Length), file.Blobs[number - 1].Length);
    }
}
