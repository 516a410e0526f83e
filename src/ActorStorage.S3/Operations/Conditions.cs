using ActorStorage.Protocol.Storage;
using ActorStorage.S3.Storage;
using Microsoft.Net.Http.Headers;

namespace ActorStorage.S3.Operations;

/// <summary>The If- headers. As in RFC 9110, a condition on the tag overrules one on the time.</summary>
internal static class Conditions
{
    /// <param name="prefix">What comes before the headers' names, for the source of a copy.</param>
    /// <returns>False when the caller has this object already.</returns>
    public static bool CheckRead(S3Request request, StoredFile file, string prefix = "")
    {
        if (request.Header($"{prefix}if-match") is { } wanted)
            Require(Matches(wanted, file), $"{prefix}if-match");
        else if (TimeIn($"{prefix}if-unmodified-since") is { } unmodifiedSince)
            Require(file.Modified() <= unmodifiedSince, $"{prefix}if-unmodified-since");
        return request.Header($"{prefix}if-none-match") is { } known
            ? !Matches(known, file)
            : !(file.Modified() <= TimeIn($"{prefix}if-modified-since"));

        DateTimeOffset? TimeIn(string header) =>
            HeaderUtilities.TryParseDate(request.Header(header), out var time) ? time : null;
    }

    /// <summary>Whether If-Range lets the range stand. If not, the whole object is sent.</summary>
    public static bool AllowsRange(S3Request request, StoredFile file) =>
        request.Header("If-Range") is not { } known
        || (HeaderUtilities.TryParseDate(known, out var time) ? time == file.Modified() : known == file.QuotedETag());

    /// <summary>
    /// Runs a write of the call's object. A conditional write holds the object's lock exclusively, from the check until
    /// it is done.
    /// </summary>
    public static async Task<T> WriteAsync<T>(S3Call call, Func<Task<T>> write)
    {
        var wanted = call.Request.Header("If-Match");
        var unwanted = call.Request.Header("If-None-Match");
        if (unwanted is not (null or "*"))
            throw S3Exception.NotImplemented("If-None-Match with anything but * on a write");
        var conditional = (wanted ?? unwanted) is not null;
        using var held = await call.Store.Locks.TakeAsync(call.ObjectName, exclusive: conditional, call.Cancellation);
        var present = conditional ? await call.Store.FindAsync(call.ObjectName, call.Cancellation) : null;
        if (wanted is not null)
        {
            if (present is null)
                throw S3Exception.NoSuchKey();
            Require(Matches(wanted, present), "If-Match");
        }

        Require(unwanted is null || present is null, "If-None-Match");
        return await write();
    }

    private static bool Matches(string tags, StoredFile file) =>
        tags.Split(',', StringSplitOptions.TrimEntries).Any(tag => tag == "*" || tag.Trim('"') == file.ETag());

    private static void Require(bool holds, string header)
    {
        if (!holds)
            throw S3Exception.PreconditionFailed(header);
    }
}
