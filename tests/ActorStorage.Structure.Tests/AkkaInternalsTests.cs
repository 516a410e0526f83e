using Mono.Cecil;

namespace ActorStorage.Structure.Tests;

/// <summary>Akka marks some public types as internal API, which may change in any of its releases.</summary>
public class AkkaInternalsTests
{
    private static readonly Lazy<List<(string User, TypeDefinition Type)>> Uses = new(FindUses);

    [Fact]
    public void Only_the_executor_of_virtual_time_uses_internal_API() =>
        Assert.Equal(
            ["ActorStorage.Emulation.VirtualTime.VirtualExecutor"],
            Uses.Value.Select(use => use.User).Distinct()
        );

    // When this fails after an upgrade, read what Akka has changed and mend VirtualExecutor before approving.
    [Fact]
    public void That_API_is_as_it_was_when_the_executor_was_written()
    {
        var members = Uses
            .Value.Select(use => use.Type)
            .DistinctBy(type => type.FullName)
            .SelectMany(type => type.Methods.Where(method => method.IsPublic || method.IsFamily))
            .Select(method => $"{(method.IsAbstract ? "abstract " : "")}{method.FullName}\n");

        Approved.Check(
            "tests/ActorStorage.Structure.Tests/akka-internal-api.txt",
            string.Concat(members.Order(StringComparer.Ordinal))
        );
    }

    private static List<(string, TypeDefinition)> FindUses()
    {
        var ours = ProductModules.All;
        return
        [
            .. from type in ours.SelectMany(module => module.GetTypes())
            from used in MembersUsedBy(type).Where(IsAkka).Select(member => member.Resolve())
            let declaring = used as TypeDefinition ?? used.DeclaringType
            where IsMarked(used) || IsMarked(declaring)
            select (type.FullName.Split('/')[0], declaring),
        ];
    }

    private static IEnumerable<MemberReference> MembersUsedBy(TypeDefinition type) =>
        type
            .Methods.Where(method => method.HasBody)
            .SelectMany(method => method.Body.Instructions.Select(instruction => instruction.Operand))
            .OfType<MemberReference>()
            .Append(type.BaseType);

    private static bool IsAkka(MemberReference member) =>
        (member as TypeReference ?? member?.DeclaringType)?.Namespace.StartsWith("Akka", StringComparison.Ordinal)
        == true;

    private static bool IsMarked(IMemberDefinition member) =>
        member.CustomAttributes.Any(attribute =>
            attribute.AttributeType.Name is "InternalApiAttribute" or "InternalStableApiAttribute"
        );
}
