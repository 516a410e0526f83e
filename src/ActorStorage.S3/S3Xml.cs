using System.Globalization;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using Microsoft.AspNetCore.Http;

namespace ActorStorage.S3;

/// <summary>
/// The protocol's documents. A key may hold any character, so those that XML 1.0 bans pass as references.
/// </summary>
internal static class S3Xml
{
    private static readonly XNamespace Namespace = "http://s3.amazonaws.com/doc/2006-03-01/";

    private static readonly XmlWriterSettings Writing = new()
    {
        Encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        CheckCharacters = false,
        NewLineHandling = NewLineHandling.Entitize,
    };

    private static readonly XmlReaderSettings Reading = new()
    {
        CheckCharacters = false,
        DtdProcessing = DtdProcessing.Prohibit,
    };

    public static XElement Element(string name, params object?[] content) => new(Namespace + name, content);

    public static XElement? Optional(string name, object? value) => value is null ? null : Element(name, value);

    public static XElement Owner(string name, string account) =>
        Element(name, Element("ID", account), Element("DisplayName", account));

    public static string Time(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    public static byte[] BytesOf(XElement document)
    {
        using var bytes = new MemoryStream();
        using (var writer = XmlWriter.Create(bytes, Writing))
            document.Save(writer);
        return bytes.ToArray();
    }

    public static Task SendAsync(HttpResponse response, XElement document)
    {
        var bytes = BytesOf(document);
        response.ContentType = "application/xml";
        response.ContentLength = bytes.Length;
        return response.Body.WriteAsync(bytes, response.HttpContext.RequestAborted).AsTask();
    }

    public static XElement Parse(Stream bytes)
    {
        try
        {
            using var reader = XmlReader.Create(bytes, Reading);
            return XElement.Load(reader, LoadOptions.PreserveWhitespace);
        }
        catch (XmlException malformed)
        {
            throw S3Exception.MalformedXml($"The body is not XML: {malformed.Message}");
        }
    }

    /// <summary>In any namespace, since clients differ in whether they state one.</summary>
    public static IEnumerable<XElement> Children(this XElement parent, string name) =>
        parent.Elements().Where(child => child.Name.LocalName == name);

    public static string? Text(this XElement parent, string name) =>
        parent.Children(name).FirstOrDefault() is { HasElements: false } child ? child.Value : null;
}
